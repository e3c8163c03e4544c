using Microsoft.Extensions.Logging;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Readout;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Cycle;

/// <summary>Feeds samples through the magnet, measures each, and sorts it by its verdict, with fixed settings and a board that the caller owns.</summary>
/// <remarks>It neither tunes nor holds the field, and a failed chip stops it. <see cref="InstrumentSource"/> does those.</remarks>
public sealed partial class LineSource : SampleSource
{
    private readonly Spectrometer _spectrometer;
    private readonly Feeder _feeder;
    private readonly PulseProgram _program;
    private readonly AcquisitionSettings _settings;
    private readonly ILogger _logger;
    private BoardException? _fault;
    private bool _starved;

    /// <exception cref="InputException">The method's sequence is missing, or cannot run on this probe.</exception>
    public LineSource(Method method, ProbeSettings probe, Spectrometer spectrometer, Feeder feeder, ILogger logger)
    {
        (_spectrometer, _feeder, _logger) = (spectrometer, feeder, logger);
        (_program, _settings) = (method.Compile(probe), AcquisitionSettings.Of(method.Sequence, probe));
    }

    /// <summary>Marks every result as simulated.</summary>
    public required bool Simulated { get; init; }

    internal override Sample? TryNext(CancellationToken cancellation)
    {
        var fed = _feeder.Load(cancellation);
        if (fed is null && !_starved)
        {
            LogStarved(_logger);
        }

        _starved = fed is null;
        if (fed is null)
        {
            return null;
        }

        EchoTrain? signal = null;
        try
        {
            signal = _spectrometer.Measure(_program, cancellation);
            fed = _feeder.Confirm(fed);
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            _fault = error as BoardException ?? new BoardException($"A bus of the board failed. {error.Message}", error);
            fed = fed with { Flags = [.. fed.Flags, Flag.Invalid("board-fault", _fault.Message)] };
        }

        return new Sample(fed.Code, signal)
        {
            Mass = fed.Mass,
            Simulated = Simulated,
            Acquisition = _settings,
            Flags = fed.Flags,
        };
    }

    /// <exception cref="BoardException">The board failed during this sample. Its result says so, and the line must stop.</exception>
    internal override void Finish(Verdict verdict)
    {
        if (_fault is not null)
        {
            throw _fault;
        }

        _feeder.Release(accept: verdict == Verdict.Pass);
    }

    [LoggerMessage(LogLevel.Warning, "No sample reaches the balance. Check the hopper and the feeder; the line goes on when one arrives.")]
    private static partial void LogStarved(ILogger logger);
}
