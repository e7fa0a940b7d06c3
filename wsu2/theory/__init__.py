"""The model, and the legs of a process with their helicities and colours."""
