"""What a program must do, by the language's manual. Nothing here comes from the compiler."""
