using System.Reflection;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Cycle;

/// <summary>Measure, analyse, store, sort: one sample after another.</summary>
public sealed class MeasuringCycle
{
    private static readonly string Software =
        $"nmr-edge {typeof(MeasuringCycle).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion}";

    private readonly string _instrument;
    private readonly Method _method;
    private readonly SampleSource _source;
    private readonly Journal _journal;
    private readonly TimeProvider _time;
    private readonly Provenance _provenance;

    public MeasuringCycle(string instrument, Method method, SampleSource source, Journal journal, TimeProvider time)
    {
        (_instrument, _method, _source, _journal, _time) = (instrument, method, source, journal, time);
        _provenance = new Provenance
        {
            Software = Software,
            MethodSha256 = method.Document.Sha256,
            Calibrations = method
                .Calibrations.DistinctBy(document => document.Name)
                .ToDictionary(document => document.Name, document => document.Sha256),
        };
        foreach (var document in method.Calibrations.Append(method.Document))
        {
            journal.Keep(document);
        }
    }

    /// <summary>Raised for each result once it is stored, on the cycle's thread.</summary>
    public event Action<Result>? Stored;

    /// <summary>Takes one sample all the way, blocking the thread. Once it is measured, cancelling does not interrupt it.</summary>
    public Result RunOnce(CancellationToken cancellation)
    {
        var sample = _source.Next(cancellation);
        var judgement = Judgement.Of(sample, _method);
        var (seq, now) = (_journal.LastSeq + 1, _time.GetUtcNow());
        var result = new Result
        {
            Id = Guid.CreateVersion7(now),
            Instrument = _instrument,
            Seq = seq,
            Time = now,
            Method = _method.Name,
            Sample = sample.Name ?? $"unread-{seq}",
            Simulated = sample.Simulated,
            Verdict = judgement.Verdict,
            Class = judgement.Class,
            Flags = judgement.Flags,
            Values = judgement.Values,
            Notes = judgement.Notes,
            Provenance = _provenance with { Acquisition = sample.Acquisition, FileSha256 = sample.File?.Sha256 },
        };
        _journal.Append(result, sample);
        Stored?.Invoke(result);
        _source.Finish(result.Verdict);
        return result;
    }
}
