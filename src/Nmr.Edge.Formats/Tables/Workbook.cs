using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Excel workbooks. A sheet is written out as tab-separated text, a line a row, for the one table reader.</summary>
internal static class Workbook
{
    /// <summary>Holds the place of a numeric cell's decimal mark. No other cell's text has a control character.</summary>
    private const char Mark = '\u0001';

    public static bool Recognises(InputFile file) => IsZip(file) || file.Content.Span is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <remarks>With no sheet named, it is the first visible one with more than a few numbers.</remarks>
    public static string SheetAsText(InputFile file, TableOptions options)
    {
        // The library asks for Windows-1252 even where it reads none.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            var bytes = file.Content.ToArray();
            if (IsZip(file))
            {
                RefuseIfTooLarge(file.Path, bytes);
            }

            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            return Choose(file.Path, reader, options);
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // The library reports damage with whatever exception it happens to meet.
            throw new InputException(
                file.Path,
                "this is a damaged or locked workbook, or an archive of another kind. Save the sheet as CSV, or again as .xlsx."
            );
        }
    }

    private static bool IsZip(InputFile file) => file.Content.Span.StartsWith("PK\u0003\u0004"u8);

    private static void RefuseIfTooLarge(string source, byte[] bytes)
    {
        using var archive = new ZipArchive(new MemoryStream(bytes));
        InputLimits.Require(source, archive.Entries.Sum(entry => entry.Length), InputLimits.FileBytes, "bytes when unpacked");
    }

    private static string Choose(string source, IExcelDataReader reader, TableOptions options)
    {
        const int fewNumbers = 5;
        var asked = options.Sheet;
        List<string> names = [];
        (string Text, int Numbers) fullest = ("", 0);
        do
        {
            names.Add(reader.Name);
            if (asked is null && reader.VisibleState is null or "visible")
            {
                var sheet = Write(source, reader, options.DecimalComma);
                fullest = sheet.Numbers > fullest.Numbers ? sheet : fullest;
            }
            else if (string.Equals(asked, reader.Name, StringComparison.OrdinalIgnoreCase) || asked == $"{names.Count}")
            {
                return Write(source, reader, options.DecimalComma).Text;
            }
        } while (fullest.Numbers <= fewNumbers && reader.NextResult());

        return fullest.Numbers > 0
            ? fullest.Text
            : throw new InputException(
                source,
                (asked is null ? "no sheet holds numbers." : $"there is no sheet {InputException.Quote(asked)}.")
                    + $" The sheets are {string.Join(", ", names.Take(20).Select(name => InputException.Quote(name)))}."
            );
    }

    private static (string Text, int Numbers) Write(string source, IExcelDataReader reader, bool? decimalComma)
    {
        InputLimits.Require(source, (long)reader.RowCount * reader.FieldCount, InputLimits.FileBytes / 8, "cells in a sheet");
        var text = new StringBuilder();
        var (numbers, margin, commasOverPoints) = (0, int.MaxValue, 0);
        while (reader.Read())
        {
            for (var column = 0; column < reader.FieldCount; column++)
            {
                var cell = CellText(reader, column);
                var asPoint = NumberText.TryParse(cell.AsSpan().Trim('"'), decimalComma: false, out _);
                var asComma = NumberText.TryParse(cell.AsSpan().Trim('"'), decimalComma: true, out _);
                numbers += asPoint || asComma || cell.Contains(Mark) ? 1 : 0;
                commasOverPoints += asComma.CompareTo(asPoint);
                margin = cell.Length > 0 ? Math.Min(margin, column) : margin;
                text.Append(cell).Append(column + 1 < reader.FieldCount ? '\t' : '\n');
            }

            InputLimits.Require(source, text.Length, InputLimits.FileBytes, "characters or more in a sheet");
        }

        // A numeric cell has no mark of its own. It takes that of the numbers typed as text, or 1.012 would read as 1012 among them.
        var lines = text.Replace(Mark, decimalComma ?? commasOverPoints > 0 ? ',' : '.').ToString();

        // A table need not start in column A.
        return (margin is 0 or int.MaxValue ? lines : ("\n" + lines).Replace("\n" + new string('\t', margin), "\n")[1..], numbers);
    }

    private static string CellText(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            null => "",
            string words => string.Concat(words.Select(c => char.IsControl(c) ? ' ' : c)) is var plain && plain.Contains('"')
                ? $"\"{plain.Replace("\"", "\"\"")}\""
                : plain,
            double number => number.ToString(CultureInfo.InvariantCulture).Replace('.', Mark),
            DateTime time => time.ToString("s", CultureInfo.InvariantCulture),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
}
