class Player:
    def whole(self, value):
        return value

    single = double = letter = flags = pass_ = delete = nested = whole

    def news(self):
        pass
