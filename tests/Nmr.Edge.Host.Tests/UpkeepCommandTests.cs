using System.IO.Compression;

namespace Nmr.Edge.Host.Tests;

public sealed class UpkeepCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_check_names_every_mistake_with_its_line_and_passes_the_shipped_configuration()
    {
        var path = _scratch.Write(
            "line.toml",
            """
            instrumnet = "line-1"
            keep_signals = 30
            method = "oilsead"
            journal_size = "8GB

            [bord]
            balance = "/dev/ttyUSB0"

            [board]
            pulse_programmer = 7
            balance = "/dev/ttyUSB0"
            code_reader = "/dev/ttyUSB1"
            balance_baud = "fast"

            [probe]
            adc_range = 3
            """
        );

        using var check = await Product.Run("check", path, "--json");
        using var shipped = await Product.Run("check", "--config", Path.Join(Repository.Root, "deploy", "nmr-edge.toml"));

        var mistakes = Product.Json(check.Lines);
        Assert.Equal(["1", "2", "4", "6", "10", "13", "16", ""], mistakes.Select(mistake => mistake.Text("line")));
        Assert.Contains("\"instrument\"", mistakes[0].Text("message"));
        Assert.Contains("oilseed", mistakes[^1].Text("message"));
        Assert.Equal((2, 0), (check.ExitCode, shipped.ExitCode));
    }

    [Theory]
    [InlineData("")]
    [InlineData("broker = \"mqtt://line:hunter2@127.0.0.1:1\"\npassword = '''\nhunter2'''\nplant = { api_token = [\"hunter2\"] }")]
    [InlineData("password = hunter2")]
    public async Task A_support_bundle_holds_no_secret_even_when_the_configuration_is_broken(string more)
    {
        var config = _scratch.Write(
            "line.toml",
            $"# was hunter2\ninstrument = \"line-7\" # hunter2\ndata = \"data\"\nmqtt_listen = \"off\"\ninbox = \"in\"\n{more}\n"
        );
        _scratch.Folder("in");

        using var doctor = await Product
            .Start(
                ["doctor", "--config", config, "--bundle", _scratch["support.zip"]],
                new()
                {
                    ["NMR_EDGE_PLANT_SECRET"] = "hunter2",
                    ["NMR_EDGE_ANA"] = "hunter2-too",
                    ["UNRELATED"] = "hunter2",
                }
            )
            .Exited();

        using var zip = ZipFile.OpenRead(_scratch["support.zip"]);
        var texts = zip.Entries.ToDictionary(entry => entry.Name, entry => new StreamReader(entry.Open()).ReadToEnd());
        Assert.All(texts.Values, text => Assert.DoesNotContain("hunter2", text));
        Assert.Contains("NMR_EDGE_ANA = (removed)\n", texts["variables.txt"]);
        Assert.Contains("NMR_EDGE_PLANT_SECRET = (removed)", texts["variables.txt"]);
        Assert.Contains(more == "password = hunter2" ? "not valid TOML" : "\ndata = data\n", texts["configuration.txt"]);
        Assert.Contains(more == "" ? "relaxation can run" : "nmr-edge check", texts["doctor.txt"]);
    }
}
