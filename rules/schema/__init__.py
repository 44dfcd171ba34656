"""What the rule tables hold once they are loaded."""
