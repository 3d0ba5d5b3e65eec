"""What a locomotive did: the duty types, their readers, and synthetic duties."""
