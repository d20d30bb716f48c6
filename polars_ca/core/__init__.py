"""Arrays in, arrays out: all of the algebra."""
