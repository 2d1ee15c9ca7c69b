from srd_batch.cli import main

main()
