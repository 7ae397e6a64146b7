"""Changes that are looked over before they take effect, by their author or by a second manager."""
