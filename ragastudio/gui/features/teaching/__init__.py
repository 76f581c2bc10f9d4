"""For the teacher."""
