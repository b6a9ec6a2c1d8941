// Package sheet reads delimited text, such as CSV and TSV, as people and their
// programs save it. It serves format/table and the command.
//
// [NewReader] finds a file's layout from its first rows: the encoding, the delimiter, the
// decimal mark, the header, and what each column holds. It passes over titles, comments,
// empty rows and a row of totals, and lists what it assumed in [Reader.Notes]. Where a file
// can be read in two ways, reading fails with a cause that one of the [Options] removes.
// [Reader.Read] then parses the chosen columns on all cores, straight into one matrix.
// [ParseDates] reads a column of dates.
package sheet
