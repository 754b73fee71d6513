"""A complete copy of a catalogue on another drive: its layout, making it, finding it again and restoring it."""
