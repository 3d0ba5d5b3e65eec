"""From a duty and a study to a design, with its evidence."""
