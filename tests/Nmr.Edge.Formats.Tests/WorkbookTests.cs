using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public class WorkbookTests
{
    public static byte[] Book { get; } =
        WorkbookFile.Build(
            (
                "Notes",
                [
                    ["Measured in", 2025],
                ]
            ),
            (
                "Decays",
                [
                    [null, "Seeds, \"dry\""],
                    [],
                    [null, "Tempo\n(ms)", "amendoim", "soja"],
                    [null, 1.5, 1234.5, 9],
                    [null, 3, 60, 8],
                    [null, 4.5, -0.25, 7],
                    [null, 6, 1e-7],
                    [null, 7.5, 0],
                ]
            ),
            (
                "Groups",
                [
                    ["analyst", "area"],
                    ["Ana", "18,5"],
                    [],
                    ["Rui", "oops"],
                    ["Rui", "17,25"],
                ]
            )
        );

    [Fact]
    public void A_sheet_with_a_title_and_a_margin_gives_a_curve_a_column_whatever_their_lengths()
    {
        var curves = RelaxationFiles.Read(new InputFile("run.dat", Book), new() { Curves = true });
        Assert.Equal(["amendoim", "soja"], curves.Select(curve => curve.Name));
        Holds(curves[0], [0.0015, 0.003, 0.0045, 0.006, 0.0075], [1234.5, 60, -0.25, 1e-7, 0]);
        Holds(curves[1], [0.0015, 0.003, 0.0045], [9, 8, 7]);
        Assert.Contains("--curves", Error(Book));
    }

    [Theory]
    [InlineData("groups")]
    [InlineData("3")]
    public void A_sheet_is_picked_by_name_or_number_and_its_errors_name_its_rows(string sheet)
    {
        var table = DataTable.Read(new InputFile("book.xlsx", Book), new() { Sheet = sheet });
        Assert.Equal(18.5, table.Number(0, table.Column("area")));
        Assert.Contains("line 4: \"oops\"", Assert.Throws<InputException>(() => table.Numbers(1)).Message);
    }

    [Theory]
    [InlineData(true, "2,500")]
    [InlineData(false, "2.500")]
    [InlineData(null, "2,5")]
    [InlineData(null, "2.5")]
    public void A_numeric_cell_keeps_its_value_whatever_the_decimal_mark_of_the_text(bool? comma, string typed)
    {
        var book = WorkbookFile.Build(
            (
                "S",
                [
                    ["x", "y"],
                    [1, 1.012],
                    [2, typed],
                    [3, typed],
                ]
            )
        );
        Assert.Equal([1.012, 2.5, 2.5], DataTable.Read(new InputFile("a.xlsx", book), new() { DecimalComma = comma }).Numbers(1));
    }

    [Fact]
    public void Spectra_and_mass_spectra_come_from_the_sheet_that_is_asked_for()
    {
        var file = new InputFile("a.xlsx", WorkbookFile.Build(Sheet("old", 1), Sheet("new", 7)));
        var spectrum = Assert.IsType<Spectrum>(Assert.Single(SpectrumFiles.Read(file, new() { Sheet = "new" })));
        Assert.Equal((7, 21), (spectrum.Real.Span[0], MassSpectrumFiles.Read(file, new() { Sheet = "new" }).Scans[0].Total));

        static (string, object?[][]) Sheet(string name, int height) =>
            (
                name,
                [
                    ["x", "y"],
                    [50, height],
                    [51, height],
                    [52, height],
                ]
            );
    }

    [Fact]
    public void A_missing_sheet_lists_the_others() =>
        Assert.Contains("\"Notes\", \"Decays\", \"Groups\"", Error(Book, new() { Sheet = "x" }));
}
