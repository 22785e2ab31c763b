"""What each role may call, send and see."""
