"""What the user wrote, checked into a plan."""
