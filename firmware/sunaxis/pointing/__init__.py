"""Where the axes should be, and all that is learnt about the mount to make that true."""
