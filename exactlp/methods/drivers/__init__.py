"""What turns a method's steps into a solver: converting the problem, starting, looping and stopping."""
