def write_report(database, path):
    path.write_text("")
