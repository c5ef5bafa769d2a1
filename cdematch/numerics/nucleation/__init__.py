"""Critical bubbles and nucleation, and the inputs of BubbleDet and WallGo."""
