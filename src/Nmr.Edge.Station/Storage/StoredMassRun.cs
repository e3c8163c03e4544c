using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Storage;

/// <summary>A mass spectrometer's run as a row of the signals table.</summary>
/// <remarks>
/// In place of times the row has this record as JSON. The masses of all scans, and then the times of any stored traces, lie end to end
/// in its second list, and their intensities in its third.
/// </remarks>
internal sealed record StoredMassRun(
    string? Name,
    IReadOnlyDictionary<string, string> Conditions,
    StoredMassRun.Part[] Scans,
    StoredMassRun.Part[] Traces
)
{
    public const string Kind = "mass-run";

    public static StoredSignal Of(MassRun run)
    {
        var header = new StoredMassRun(
            run.Name,
            run.Conditions,
            [.. run.Scans.Select(scan => new Part(scan.Count, scan.Name, scan.Time, scan.IsProfile, scan.Level))],
            [.. run.Chromatograms.Select(trace => new Part(trace.Count, trace.Name, null, Profile: false, Level: 1))]
        );
        return new StoredSignal(
            Kind,
            run.Unit,
            JsonSerializer.SerializeToUtf8Bytes(header, StoredMassRunJson.Default.StoredMassRun),
            Joined(run.Scans.Select(scan => scan.Masses).Concat(run.Chromatograms.Select(trace => trace.Times))),
            Joined(run.Scans.Select(scan => scan.Intensities).Concat(run.Chromatograms.Select(trace => trace.Intensities)))
        );

        static byte[] Joined(IEnumerable<ReadOnlyMemory<double>> parts) =>
            StoredSignal.Bytes([.. parts.SelectMany(part => part.ToArray())]);
    }

    public static MassRun ToRun(byte[] json, double[] places, double[] intensities, string unit)
    {
        var header = JsonSerializer.Deserialize(json, StoredMassRunJson.Default.StoredMassRun) ?? throw new JsonException();
        var start = 0;
        return new MassRun([
            .. header.Scans.Select(part => new MassSpectrum(Next(part), Last(part))
            {
                Name = part.Name,
                Time = part.Time,
                IsProfile = part.Profile,
                Level = part.Level,
                Unit = unit,
            }),
        ])
        {
            Name = header.Name,
            Conditions = header.Conditions,
            Chromatograms = [.. header.Traces.Select(part => new Chromatogram(Next(part), Last(part)) { Name = part.Name, Unit = unit })],
        };

        ReadOnlyMemory<double> Next(Part part) => places.AsMemory((start += part.Points) - part.Points, part.Points);

        ReadOnlyMemory<double> Last(Part part) => intensities.AsMemory(start - part.Points, part.Points);
    }

    internal sealed record Part(int Points = 0, string? Name = null, double? Time = null, bool Profile = false, int Level = 1);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault
)]
[JsonSerializable(typeof(StoredMassRun))]
internal sealed partial class StoredMassRunJson : JsonSerializerContext;
