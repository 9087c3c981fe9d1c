"""Reading, stage 5. Once they are stored: do the data make sense?"""
