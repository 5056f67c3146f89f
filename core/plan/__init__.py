"""The main job, which joins the stages."""
