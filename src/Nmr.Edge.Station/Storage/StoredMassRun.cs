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
    StoredMassRun.Part[] Traces,
    StoredMassRun.Visited[]? Events = null
)
{
    public const string Kind = "mass-run";

    public static StoredSignal Of(MassRun run)
    {
        List<ScanEvent> events = [.. run.Scans.Select(scan => scan.Event).Where(each => each != ScanEvent.Unknown).Distinct()];
        var numbers = events.Index().ToDictionary(each => each.Item, each => each.Index + 1);
        var header = new StoredMassRun(
            run.Name,
            run.Conditions,
            [
                .. run.Scans.Select(
                    scan => new Part(scan.Count, scan.Name, scan.Time, scan.IsProfile, scan.Level, numbers.GetValueOrDefault(scan.Event))
                ),
            ],
            [.. run.Chromatograms.Select(trace => new Part(trace.Count, trace.Name, null, Profile: false, Level: 1))],
            events.Count == 0
                ? null
                : [
                    .. events.Select(
                        each => new Visited(
                            [.. each.Windows.SelectMany(window => new[] { window.From, window.To })],
                            each.IsSelectedIons,
                            each.IsNegative
                        )
                    ),
                ]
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
        ScanEvent[] events =
        [
            ScanEvent.Unknown,
            .. (header.Events ?? [])
                .Select(
                    each => new ScanEvent(
                        [.. each.Windows.Chunk(2).Select(ends => new MassWindow(ends[0], ends[^1]))],
                        each.Selected,
                        each.Negative
                    )
                ),
        ];
        return new MassRun([
            .. header.Scans.Select(part => new MassSpectrum(Next(part), Last(part))
            {
                Name = part.Name,
                Time = part.Time,
                IsProfile = part.Profile,
                Level = part.Level,
                Unit = unit,
                Event = events.ElementAtOrDefault(part.Event) ?? ScanEvent.Unknown,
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

    /// <param name="Event">Its place among the events, from 1. Zero where it is not known.</param>
    internal sealed record Part(
        int Points = 0,
        string? Name = null,
        double? Time = null,
        bool Profile = false,
        int Level = 1,
        int Event = 0
    );

    /// <param name="Windows">The two ends of each, one after another.</param>
    internal sealed record Visited(double[] Windows, bool Selected = false, bool Negative = false);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault
)]
[JsonSerializable(typeof(StoredMassRun))]
internal sealed partial class StoredMassRunJson : JsonSerializerContext;
