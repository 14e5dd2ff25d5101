"""The cables to the computer that need no driver there."""
