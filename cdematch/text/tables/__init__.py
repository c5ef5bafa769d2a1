"""Tables of numbers as people and programs save them: lines → headers → sections → sheet."""
