"""Strip theory: from section flow to motions in a sea."""
