using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Host.Tests;

public sealed class OverwritingTests : IDisposable
{
    private const string Clash = "both an input and an output";
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task A_measurement_in_a_folder_is_kept_even_if_it_is_headed_like_a_result()
    {
        var decay = "time_s,amplitude\n0.1,9\n0.2,4\n0.3,2\n0.4,1\n";
        _files.Write("b.csv", Synthetic.DecayCsv(0.08));
        using var run = await Product.Run("ilt", _files.Root, "--out", _files.Write("a.csv", decay));
        Assert.Equal((2, decay), (run.ExitCode, File.ReadAllText(_files["a.csv"])));
        Assert.Contains(Clash, run.Errors);
    }

    [Fact]
    public async Task A_command_that_writes_into_its_folder_of_inputs_can_be_run_again()
    {
        _files.Write("a.csv", Synthetic.DecayCsv(0.08));
        string[] command = ["ilt", _files.Root, "--json", "--out", _files["bins.csv"], "--plot", _files["bins.svg"]];
        using var first = await Product.Run(command);
        using var second = await Product.Run(command);
        Assert.Equal((0, 0, first.Lines.Single()), (first.ExitCode, second.ExitCode, second.Lines.Single()));
    }

    [Fact]
    public async Task An_earlier_table_of_the_same_spectra_is_replaced()
    {
        var spectrum = "ppm,y\n" + string.Concat(Enumerable.Range(0, 200).Select(i => $"{i},{100.0 / (4 + (i - 90) * (i - 90))}\n"));
        var heading = $"ppm,{_files.Write("a.csv", spectrum)},{_files.Write("b.csv", spectrum)}";
        using var run = await Product.Run("spectrum", _files.Root, "--json", "--out", _files.Write("all.csv", heading + "\n1,2,3\n"));
        var written = File.ReadAllLines(_files["all.csv"]);
        Assert.Equal((0, 2, heading, 201), (run.ExitCode, run.Lines.Count, written[0], written.Length));
    }

    [Theory]
    [InlineData("ilt DIR --out DIR/a.csv")]
    [InlineData("spectrum DIR --out DIR/a.csv")]
    [InlineData("spectrum other.csv DIR/a.csv --out DIR/a.csv")]
    [InlineData("ms factor other.cdf --library DIR --out DIR/a.csv")]
    [InlineData("ms factor other.cdf --library DIR/a.csv --out DIR/a.csv")]
    [InlineData("ms quantify other.cdf --compounds DIR/../c.toml --out DIR/a.csv")]
    public void No_file_that_a_command_reads_may_be_its_output(string line)
    {
        _files.Write("in/a.csv", "mz,intensity\n50,1\n51,2\n");
        _files.Write("c.toml", "compound = [{ name = 'a', time = '3s' }]\nstandard = [{ file = 'in/a.csv', amount = 1 }]");
        Assert.Contains(Clash, Product.Refusal([.. line.Split(' ').Select(word => word.Replace("DIR", _files["in"]))]));
    }

    [Fact]
    public void A_link_to_a_folder_does_not_hide_that_two_paths_are_one_file()
    {
        var file = _files.Write("deep/in/a.csv", "1,2\n");
        Directory.CreateSymbolicLink(_files["link"], Path.Join("deep", "in"));
        File.CreateSymbolicLink(_files["deep/in/b.csv"], Path.Join("..", "in", "a.csv"));
        File.CreateSymbolicLink(_files["loop"], Path.Join("loop", "loop"));
        Assert.Contains(Clash, Product.Refusal("convert", file, _files["link/a.csv"]));
        Assert.Equal([true, false], new[] { _files["link/b.csv"], _files["loop"] }.Select(OutputPaths.SameFileAs(file)));
    }
}
