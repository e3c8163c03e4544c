using System.Globalization;
using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Released;

/// <summary>Today's program in a folder that a release has written. Every expected value is one that the release printed or stored.</summary>
public class StoredFileTests
{
    public static TheoryData<string> Versions => Release.Versions;

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Every_result_and_signal_reads_back(string version)
    {
        using var folder = new UserFolder(new Release(version));

        await AssertWhole(folder);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task A_backup_restores_to_a_new_card(string version)
    {
        using var folder = new UserFolder(new Release(version));
        Directory.Move(folder.Scratch["data"], folder.Scratch["old"]);

        await folder.Json("restore backup.zip --config line.toml");

        await AssertWhole(folder);
        var kept = Directory.GetFiles(folder.Scratch["old"], "*.toml", SearchOption.AllDirectories);
        Assert.All(kept.Append(folder.Scratch["old/models/fat.json"]), file =>
            Assert.Equal(
                File.ReadAllText(file),
                File.ReadAllText(folder.Scratch[$"data/{Path.GetRelativePath(folder.Scratch["old"], file)}"])
            )
        );
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task The_calibration_model_budget_and_compound_table_give_the_same_numbers(string version)
    {
        using var folder = new UserFolder(new Release(version));

        await Same("calibration", "calibration show fat --config line.toml");
        await Same("prediction", "model predict data/models/fat.json printed/signals/000016-*");
        await Same("budget", "budget budget.toml --trials 0");
        await Same("amounts", "ms quantify printed/signals/000025-* --compounds compounds.toml");

        async Task Same(string name, string command) =>
            AssertHolds(Assert.Single(folder.Printed(name)), Assert.Single(await folder.Json(command)), name, tolerance: 1e-6);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task The_line_goes_on_with_the_next_seq_and_the_stored_tuning_calibrations_and_model(string version)
    {
        using var folder = new UserFolder(new Release(version));
        var (results, tuning) = (folder.Printed("results"), File.ReadAllText(folder.Scratch["data/tuning.toml"]));
        var before = results.FindLast(result => result.Text("method") == "seeds");

        var next = Assert.Single(await folder.Json("run --config line.toml --sim-feed standards --samples 1"));

        Assert.Equal((results[^1].Number("seq") + 1, "pass"), (next.Number("seq"), next.Text("verdict")));
        Assert.Equal(tuning, File.ReadAllText(folder.Scratch["data/tuning.toml"]));
        Expect.Near(before.Number("provenance.acquisition.frequency_hz"), next.Number("provenance.acquisition.frequency_hz"), 1e-5);
        Assert.Equal(before.Number("provenance.acquisition.pulse_90"), next.Number("provenance.acquisition.pulse_90"));
        AssertHolds(before.At("calibrations"), next.At("calibrations"), "calibrations");
        var truth = double.Parse(next.Text("sample").Split('-')[1], CultureInfo.InvariantCulture);
        Assert.All((string[])["fat", "fat_by_hand", "fat_by_model"], name =>
            Assert.Equal(truth, next.Number($"values.{name}.value"), 2 * next.Number($"values.{name}.u95"))
        );
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task A_spooled_run_is_stored_and_the_next_is_measured_on_the_stored_mass_axis(string version)
    {
        using var folder = new UserFolder(new Release(version));
        foreach (var file in Directory.GetFiles(folder.Scratch["spool"]))
        {
            File.Copy(file, folder.Scratch[$"data/{Path.GetFileName(file)}"]);
        }

        var axis = Assert.Single(Directory.GetFiles(folder.Scratch["data"], "mass-axis-*"));
        var (stored, seq) = (File.ReadAllText(axis), folder.Printed("results")[^1].Number("seq") + 1);

        var results = await folder.Json("run --config line.toml --method solvents --sim-feed standards --samples 2");

        var label = JsonElement.Parse(File.ReadAllText(folder.Scratch["spool/run-in-progress.json"]));
        Assert.Equal(
            (seq, label.Text("sample"), "invalid"),
            (results[0].Number("seq"), results[0].Text("sample"), results[0].Text("verdict"))
        );
        Assert.Equal(("pass", stored), (results[1].Text("verdict"), File.ReadAllText(axis)));
        await folder.Json($"export --config line.toml --from-seq {seq} --to-seq {seq} --signals left");
        var spooled = File.ReadLines(folder.Scratch["spool/run-in-progress.csv"]).Skip(1).Select(row => row.Split(',')[3]);
        var sum = spooled.Sum(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Expect.Near(sum, Assert.Single(await folder.Json("ms chromatogram left")).Number("tic_sum"), 1e-6);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task The_file_seq_keeps_the_count_when_the_journal_is_lost(string version)
    {
        using var folder = new UserFolder(new Release(version));
        File.Delete(folder.Scratch["data/journal.db"]);

        var next = Assert.Single(await folder.Json("run --config line.toml --samples 1"));

        Assert.Equal(folder.Printed("results")[^1].Number("seq") + 1, next.Number("seq"));
    }

    private static async Task AssertWhole(UserFolder folder)
    {
        var (printed, read) = (folder.Printed("results"), await folder.Json("export --config line.toml --signals signals"));
        Assert.Equal(printed.Count, read.Count);
        Assert.All(printed.Zip(read), pair => AssertHolds(pair.First, pair.Second, $"result {pair.First.Text("seq")}"));
        var signals = Directory.GetFiles(folder.Scratch["printed/signals"]);
        Assert.NotEmpty(signals);
        Assert.All(signals, file => Assert.Equal(Content(file), Content(folder.Scratch[$"signals/{Path.GetFileName(file)}"])));

        // An mzML file names the version that wrote it, which moves its index and checksum too.
        static IEnumerable<string> Content(string file) =>
            File.ReadLines(file)
                .TakeWhile(line => !line.Contains("<indexList", StringComparison.Ordinal))
                .Where(line => !line.Contains("<software ", StringComparison.Ordinal));
    }

    /// <summary>Every value of the first is in the second, which may have more fields.</summary>
    /// <param name="tolerance">Above zero for what is worked out afresh. An interval may then have grown, if it names the cause.</param>
    private static void AssertHolds(JsonElement printed, JsonElement read, string path, double tolerance = 0)
    {
        switch (printed.ValueKind, read.ValueKind)
        {
            case (JsonValueKind.Object, JsonValueKind.Object):
                foreach (var field in printed.EnumerateObject())
                {
                    Assert.True(read.TryGetProperty(field.Name, out var value), $"{path}.{field.Name} is gone.");
                    var isWidened = tolerance > 0 && field.Name is "u" or "u95" && read.TryGetProperty("widened_by", out _);
                    if (!isWidened || value.GetDouble() < field.Value.GetDouble())
                    {
                        AssertHolds(field.Value, value, $"{path}.{field.Name}", tolerance);
                    }
                }

                break;
            case (JsonValueKind.Array, JsonValueKind.Array) when printed.GetArrayLength() == read.GetArrayLength():
                for (var i = 0; i < printed.GetArrayLength(); i++)
                {
                    AssertHolds(printed[i], read[i], $"{path}.{i}", tolerance);
                }

                break;
            case (JsonValueKind.Number, JsonValueKind.Number)
                when Math.Abs(read.GetDouble() - printed.GetDouble()) <= tolerance * Math.Abs(printed.GetDouble()):
                break;
            default:
                Assert.True(JsonElement.DeepEquals(printed, read), $"{path} was {printed.GetRawText()}, and is {read.GetRawText()}.");
                break;
        }
    }
}
