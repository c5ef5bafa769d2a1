"""Critical bubbles and nucleation, by cosmoTransitions, and the inputs of BubbleDet and WallGo."""
