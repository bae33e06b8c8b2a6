"""`properties`: other tools' properties, translated onto our own questions."""
