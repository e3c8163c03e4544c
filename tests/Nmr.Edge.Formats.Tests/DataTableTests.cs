using System.Text;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Tests;

public class DataTableTests
{
    [Theory]
    [InlineData("group,value\nDay 1,18.5\nDay 1,17\nDay 2,-3\n")]
    [InlineData("Precision study, March\n\nScans,16\n\nGroup;Value (%);\r\nDay 1;18,5;\r\n;;\r\nDay 1;17;\r\nDay 2;-3;")]
    [InlineData("Operator,Ana\nScans,16\n\nvalue,group\n18.5,Day 1\n17,Day 1\n-3,Day 2\n")]
    [InlineData("# saved today\nGROUP\tVALUE\nDay 1\t18,5\n# again\nDay 1\t17\nDay 2\t-3\n")]
    [InlineData("group, value\nDay 1, 18.5\nDay 1, 17\nDay 2, -3\n")]
    [InlineData("group value\n\"Day 1\" 18.5\n\"Day 1\" 17\n\"Day 2\" -3\n")]
    [InlineData("\"group\",\"value\n(g)\"\n\"Day 1\",\"18,5\"\n\"Day 1\",\"17\"\n\"Day 2\",\"-3\"\n")]
    [InlineData("group,value\n-,-\nDay 1,18.5\nDay 1,17\nDay 2,-3\n")]
    [InlineData("group,value\n,mg/L\nDay 1,18.5\nDay 1,17\nDay 2,-3\n")]
    public void Groups_and_values_saved_any_way_are_the_same(string text)
    {
        var table = Read(text);
        Assert.Equal([18.5, 17, -3], table.Numbers(table.Column("value")));
        Assert.Equal("Day 2", table.Text(2, table.Column("group")));
    }

    [Fact]
    public void A_header_settles_whether_a_comma_or_a_space_separates() =>
        Assert.Equal([18, 17], Read("group,value\nDay 1,18\nDay 2,17\n").Numbers(1));

    [Theory]
    [InlineData("A,1\nA,2\n#3,3\n")]
    [InlineData("A 1\nA 2\nB 3\n")]
    [InlineData("Title\n7;1\n7;2\n8;3\n")]
    public void A_table_needs_no_header(string text)
    {
        Assert.Null(Read(text).Header);
        Assert.Equal([1, 2, 3], Read(text).Numbers(1));
    }

    [Fact]
    public void Rows_may_be_mostly_text_and_empty_cells()
    {
        var table = Read("source,value,Distribuição,k,dof\nbalance,0.2,normal,2,\npipette 100 uL,0.5,rectangular,,\nflask,1,normal,NA,4\n");
        Assert.Equal(2, table.Find("distribution", "distribuicao"));
        Assert.Equal([2, null, null], Enumerable.Range(0, 3).Select(row => table.OptionalNumber(row, 3)));
        Assert.Equal((4, 4), (table.Number(2, 4), table.LineOf(2)));
        Assert.Equal([false, true, false, true, true], Enumerable.Range(0, 5).Select(table.HoldsNumbers));
    }

    [Theory]
    [InlineData("750,752.5\n1,2\n3,4\n", true)]
    [InlineData("Diesel\nname,750,752.5\na,1,2\nb,3,4\n", true)]
    [InlineData("name;750;752,5\na;1;2\nb;3;4\n", true)]
    [InlineData("oil,750ppm,752.5ppm\nolive,1,2\nolive,3,4\n", false)]
    [InlineData("name,fat,750,752.5\na,9,1,2\nb,8,3,4\n", false)]
    [InlineData("name,fat,750,752.5\na,9,1,2\nb,8,3,4\n", true)]
    public void Names_may_be_numbers(string text, bool certain)
    {
        var table = Read(text, new() { HeaderIsCertain = certain });
        Assert.Equal(752.5, table.HeaderNumber(table.Columns - 1));
        Assert.Equal([2, 4], table.Numbers(table.Columns - 1));
    }

    [Theory]
    [InlineData("group,value\nA,oops\nA,2\nB,3\n", "line 2: \"oops\"")]
    [InlineData("group,value\nA,\nA,2\nB,3\n", "line 2: column 2 is empty")]
    [InlineData("A,1\nB,oops\nC,3\nD,4\n", "line 2: \"oops\"")]
    [InlineData("A,1.2.3\nB,2\nC,3\n", "line 1: \"1.2.3\"")]
    [InlineData("x,y\n1,oops\n2,3\n3,4\n", "line 2: \"oops\"")]
    [InlineData("group;value\nA;1,5 g\nA;2 g\nB;3 g\n", "line 2: \"1,5 g\" in column 2 has its unit in the cell")]
    [InlineData("x,y\n1,2\n2,3%\n3,4\n", "line 3: \"3%\" in column 2 has its unit in the cell")]
    [InlineData("x,y\n", "no rows")]
    [InlineData("", "empty")]
    public void A_bad_row_is_named_and_never_skipped(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(text).Numbers(1)).Message);

    [Fact]
    public void What_is_written_reads_back_exactly_and_holds_no_formula()
    {
        using var scratch = new Scratch();
        OutputFile.WriteText(scratch["out.csv"], output =>
        {
            var csv = new CsvWriter(output, ["name", "-1.5"]);
            csv.Text("=1+1").Number(0.1 + 0.2).EndRow();
            csv.Text("# a, \"b\"").Number(double.NaN).EndRow();
            csv.Text("c").Number(-1e-300).EndRow();
        });
        var table = DataTable.Read(InputFile.Load(scratch["out.csv"]), new() { HeaderIsCertain = true });
        Assert.Equal(["name", "-1.5"], table.Header);
        Assert.Equal(["'=1+1", "# a, \"b\"", "c"], Enumerable.Range(0, 3).Select(row => table.Text(row, 0)));
        Assert.Equal([0.1 + 0.2, null, -1e-300], Enumerable.Range(0, 3).Select(row => table.OptionalNumber(row, 1)));
    }

    [Fact]
    public void A_write_that_fails_leaves_the_old_file_and_nothing_else()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("out.csv", "old");
        Assert.Throws<InputException>(() => OutputFile.WriteText(path, _ => throw new IOException("The disk is full.")));
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(scratch.Root))));
        Assert.Contains(
            "folder does not exist",
            Assert.Throws<InputException>(() => OutputFile.WriteText(scratch["no/out.csv"], "")).Message
        );
    }

    private static DataTable Read(string text, TableOptions? options = null) =>
        DataTable.Read(new InputFile("table.csv", Encoding.UTF8.GetBytes(text)), options);
}
