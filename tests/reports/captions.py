def said_under(plot):
    return " ".join(plot.draw().get_supxlabel().split())
