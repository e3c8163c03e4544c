using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>Which run the spool holds.</summary>
/// <param name="Seq">The result that it will be. A journal that has it already has the run too.</param>
internal sealed record SpoolLabel(
    int Format,
    long Seq,
    string? Sample,
    bool Simulated,
    bool Profile,
    IReadOnlyDictionary<string, string> Conditions
);

/// <summary>A run's scans on disk as they arrive, until its result is in the journal. The <c>ms</c> commands can read them meanwhile.</summary>
internal sealed class RunSpool(string dataFolder)
{
    public const int Format = 1;

    private static readonly TimeSpan SyncPeriod = TimeSpan.FromSeconds(1);

    private readonly string _scans = Path.Join(dataFolder, "run-in-progress.csv"),
        _label = Path.Join(dataFolder, "run-in-progress.json");
    private long _syncedAt;
    private int _count;

    /// <exception cref="InputException">It cannot be written.</exception>
    public void Begin(SpoolLabel label)
    {
        OutputFile.WriteText(_scans, "scan,time_s,mz,intensity\n");
        OutputFile.WriteText(_label, JsonSerializer.Serialize(label, SpoolJson.Default.SpoolLabel));
        _count = 0;
    }

    /// <summary>A killed service loses nothing, and a power cut at most a second. An empty scan is one row with no intensity.</summary>
    /// <exception cref="IOException">It cannot be written.</exception>
    public void Append(MassSpectrum scan)
    {
        var rows = new StringBuilder();
        _count++;
        for (var i = 0; i < Math.Max(1, scan.Count); i++)
        {
            var (mass, intensity) = scan.Count == 0 ? (1, 0) : (scan.Masses.Span[i], scan.Intensities.Span[i]);
            rows.Append(CultureInfo.InvariantCulture, $"{_count},{scan.Time},{mass},{intensity}\n");
        }

        using var file = new FileStream(_scans, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
        file.Write(Encoding.ASCII.GetBytes(rows.ToString()));
        if (Stopwatch.GetElapsedTime(_syncedAt) > SyncPeriod)
        {
            file.Flush(flushToDisk: true);
            _syncedAt = Stopwatch.GetTimestamp();
        }
    }

    /// <summary>What a service that died left behind, up to its last whole row.</summary>
    public (SpoolLabel Label, MassRun Run)? Read()
    {
        try
        {
            if (
                JsonSerializer.Deserialize(File.ReadAllText(_label), SpoolJson.Default.SpoolLabel)
                is not { Format: Format, Conditions: not null } label
            )
            {
                return null;
            }

            var rows = File.ReadAllText(_scans)
                .Split('\n')
                .SkipLast(1)
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(line.Split(','), cell =>
                        double.TryParse(cell, CultureInfo.InvariantCulture, out var number) ? number : double.NaN
                    )
                )
                .Where(cells => cells.Length == 4 && cells.All(double.IsFinite));
            var scans = rows.GroupBy(cells => cells[0]).Select(scan => Spectrum([.. scan], label.Profile));
            return (
                label,
                new MassRun([.. scans])
                {
                    Name = label.Sample,
                    Unit = "V",
                    Conditions = label.Conditions,
                }
            );
        }
        catch (Exception error) when (error is IOException or JsonException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Clear()
    {
        if (File.Exists(_label))
        {
            File.Delete(_label);
            File.Delete(_scans);
        }
    }

    private static MassSpectrum Spectrum(List<double[]> rows, bool profile)
    {
        var points = rows is [[_, _, _, 0]] ? [] : rows;
        return new(points.Select(row => row[2]).ToArray(), points.Select(row => row[3]).ToArray())
        {
            Time = rows[0][1],
            Unit = "V",
            IsProfile = profile,
        };
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SpoolLabel))]
internal sealed partial class SpoolJson : JsonSerializerContext;
