"""Files of properties, in the languages of PRISM, PRISM-games and JANI."""
