from lucascrypto.cli import main

main()
