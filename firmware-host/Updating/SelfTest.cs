using System.Diagnostics;
using System.Text.Json.Nodes;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Updating;

/// <summary>Has this program measure seeds on the simulator, from the drivers to a journal of its own, and compares them with the truth.</summary>
internal static class SelfTest
{
    private const int Seeds = 2;

    /// <summary>In points of oil content. It is several times the method's uncertainty.</summary>
    private const double Tolerance = 1.5;

    /// <returns>What went wrong, or null.</returns>
    public static async Task<string?> RunAsync(CancellationToken cancellation)
    {
        var folder = Directory.CreateTempSubdirectory("nmr-edge-self-test-").FullName;
        try
        {
            var truth = Path.Join(folder, "truth.jsonl");
            var start = ThisProgram.With([
                "run",
                $"--data={folder}",
                $"--samples={Seeds}",
                "--mqtt-listen=off",
                "--http=off",
                "--sim-speed=max",
                "--sim-seed=1",
                $"--sim-truth={truth}",
            ]);
            start.RedirectStandardOutput = start.RedirectStandardError = true;
            foreach (
                var name in start
                    .Environment.Keys.Where(name => name.StartsWith("NMR_EDGE_", StringComparison.Ordinal) || name == "NOTIFY_SOCKET")
                    .ToList()
            )
            {
                start.Environment.Remove(name);
            }

            using var line = Process.Start(start) ?? throw new IOException("It did not start.");
            using var abort = cancellation.Register(line.Kill);
            var errors = await line.StandardError.ReadToEndAsync(cancellation);
            await line.WaitForExitAsync(cancellation);
            return line.ExitCode == 0
                ? Compare(Journal.Read(folder), File.ReadLines(truth))
                : $"The simulated line ended with status {line.ExitCode}. {errors.TrimEnd().Split('\n')[^1]}";
        }
        catch (Exception error) when (error is IOException or JournalException or System.ComponentModel.Win32Exception)
        {
            return error.Message;
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    internal static string? Compare(IEnumerable<string> results, IEnumerable<string> truths)
    {
        var oil = truths
            .Select(line => JsonNode.Parse(line))
            .ToLookup(truth => (string?)truth?["sample"], truth => (double?)truth?["values"]?["oil"]);
        var right = results
            .Select(Result.FromJson)
            .Count(result =>
                result is { Verdict: not Verdict.Invalid }
                && result.Values.TryGetValue("oil", out var found)
                && oil[result.Sample].FirstOrDefault() is { } expected
                && Math.Abs(found.Value - expected) < Tolerance
            );
        return right == Seeds ? null : $"{right} of {Seeds} simulated seeds got their true oil content.";
    }
}
