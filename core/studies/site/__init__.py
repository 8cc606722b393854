"""Studies of a Site, where a radar must learn each gate's clutter from other ground."""
