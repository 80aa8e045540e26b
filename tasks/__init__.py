"""Three neighbouring semantic tasks: dependencies, frames and database questions."""
