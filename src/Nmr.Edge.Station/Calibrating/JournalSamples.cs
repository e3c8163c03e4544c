using System.Text;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods.Steps;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Calibrating;

/// <summary>The journal's samples as a model step would see them, to train or try a model on. It works while the line runs.</summary>
public sealed class JournalSamples : IDisposable
{
    private const string SpectrumStep = "spectrum";

    private readonly string _folder;
    private readonly Database _database;

    /// <summary>The steps that make a spectrum, by their method's SHA-256.</summary>
    private readonly Dictionary<string, AnalysisStep[]> _processing = [];

    /// <exception cref="JournalException">There is no journal, or it cannot be read.</exception>
    public JournalSamples(string dataFolder)
    {
        _folder = dataFolder;
        Results = [.. Journal.Read(dataFolder).Select(Result.FromJson).OfType<Result>().Where(MeasuredStandards.IsSoundlyMeasured)];
        _database = new Database(dataFolder, readOnly: true);
    }

    /// <summary>Those with nothing wrong but what a new calibration or model would mend, in order.</summary>
    public IReadOnlyList<Result> Results { get; }

    /// <summary>A result's decay, or the spectrum that its own method made of its FID. Null if no signal is kept.</summary>
    public Signal? SignalOf(Result result)
    {
        var sample = new Sample(result.Sample, Journal.SignalOf(_database, result.Seq))
        {
            Simulated = result.Simulated,
            Acquisition = result.Provenance?.Acquisition,
        };
        if (sample.Signal is null or EchoTrain || result.Provenance is not { } provenance)
        {
            return sample.Signal;
        }

        var findings = new Findings();
        Array.ForEach(Processing(provenance.MethodSha256), step => step.Apply(sample, findings));
        return findings.Processed ?? sample.Signal;
    }

    public void Dispose() => _database.Dispose();

    /// <remarks>The whole method cannot be loaded, since it may name the very model that is being made.</remarks>
    private AnalysisStep[] Processing(string method)
    {
        if (!_processing.TryGetValue(method, out var steps))
        {
            var text = _database.Query(row => row.GetString(0), "SELECT text FROM documents WHERE sha256 = $1", method).SingleOrDefault()
                ?? "";
            var sections = TomlSection
                .Parse(new InputFile("the journal's copy of the method", Encoding.UTF8.GetBytes(text)), int.MaxValue)
                .Sections("analyse");
            _processing[method] = steps = [
                .. sections
                    .Where(section => SpectrumStep.Equals(section.Text("step")?.Trim(), StringComparison.OrdinalIgnoreCase))
                    .Select(section => StepReaders.ByName[SpectrumStep](section, new StepContext(_folder, null))),
            ];
        }

        return steps;
    }
}
