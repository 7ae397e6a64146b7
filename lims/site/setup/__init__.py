"""The guided path through a new laboratory's first hour."""
