"""What a request asks for, checked and settled before any work is done."""
