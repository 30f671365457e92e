"""All that a person sees in the terminal: the command and the console."""
