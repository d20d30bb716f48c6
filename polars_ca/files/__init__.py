"""Files in and out: tables as people save them, and stored fits."""
