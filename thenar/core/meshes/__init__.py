"""Reads mesh files as triangles."""
