"""What the fit classes share: their bases, `transform`, charts and report sections."""
