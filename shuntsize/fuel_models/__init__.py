"""Published fuel models as functions of arrays, and the locomotives that they describe."""
