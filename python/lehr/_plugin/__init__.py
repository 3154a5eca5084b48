"""The plugin's side of the backend protocol, which docs/protocol.md describes.

The dimod example is built with this folder in it too, so it imports nothing else of lehr.
"""
