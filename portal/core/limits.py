"""The sizes past which input is refused."""

FILE_MEGABYTES = 50
FILE_BYTES = FILE_MEGABYTES * 1024 * 1024
ORDER_LINES = 20_000
# Five actions for each line of the longest order.
TABLE_ROWS = 100_000
ITEM_ROWS = 150_000
NESTING = 64
WORKBOOK_MEGABYTES = 200
