"""Ships, seas, files and independent solutions that the tests share. The studies use them too."""
