"""Every figure that the papers print, recomputed by the models that the product uses."""
