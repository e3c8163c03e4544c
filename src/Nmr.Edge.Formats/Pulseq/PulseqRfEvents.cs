namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The <c>[RF]</c> section.</summary>
internal sealed class PulseqRfEvents
{
    private const string Uses = "erispou";

    /// <summary>Room for a file's rounding, which keeps six digits.</summary>
    private const double JustOverOne = 1.0001;

    private static readonly string[] Shared = ["id", "amplitude", "magnitude shape", "phase shape", "time shape"],
        Fields14 = [.. Shared, "delay", "frequency", "phase"],
        Fields15 = [.. Shared, "centre", "delay", "ppm", "phase per MHz", "frequency", "phase", "use"];

    private readonly Dictionary<int, Event> _events = [];

    /// <summary>A phase cycle makes many events of one form.</summary>
    private readonly Dictionary<Form, PulseqEnvelope> _envelopes = [];

    private readonly PulseqShapes _shapes;
    private readonly decimal _raster;
    private double _steps;

    public PulseqRfEvents(IReadOnlyList<PulseqRow> rows, bool isVersion15, PulseqShapes shapes, decimal raster)
    {
        (_shapes, _raster) = (shapes, raster);
        foreach (var row in rows)
        {
            var fields = row.Split(isVersion15 ? Fields15 : Fields14);
            var (id, use) = (fields.Id, fields.Text("use") ?? "u");
            if (use.Length != 1 || !Uses.Contains(use[0]))
            {
                throw row.Error($"the use of RF event {id} is {InputException.Quote(use)}. Give one of the letters {Uses}.");
            }

            var form = new Form(
                fields.Signed("amplitude", PulseqLimits.Hertz),
                fields.Reference("magnitude shape"),
                fields.Reference("phase shape"),
                fields.Reference("time shape")
            );
            var count = shapes.CountOf(form.Magnitude, row, $"RF event {id}");
            if (new[] { form.Phase, form.Time }.Any(shape => shape != 0 && shapes.CountOf(shape, row, $"RF event {id}") != count))
            {
                throw row.Error($"the shapes of RF event {id} differ in their numbers of samples. {PulseqRow.WriteAgain}");
            }

            var centre = isVersion15 ? fields.Microseconds("centre") : (decimal?)null;
            row.Define(
                _events,
                "RF event",
                id,
                new Event(row, form, fields.Microseconds("delay"), centre, PulseqOffsets.Of(fields), use[0])
            );
        }
    }

    /// <returns>Null if the event is all zeros.</returns>
    public PulseqPulse? Play(int id, PulseqBlock block)
    {
        var rf = _events.GetValueOrDefault(id) ?? throw block.Dangling("RF event", id);
        if (!_envelopes.TryGetValue(rf.Form, out var envelope))
        {
            envelope = _envelopes[rf.Form] = EnvelopeOf(rf.Form, problem => rf.Row.Error($"RF event {id} of block {block.Id} {problem}"));
        }

        block.RequireRoom("RF event", id, rf.Delay + envelope.End);
        if (rf.Centre > envelope.End * (decimal)JustOverOne)
        {
            throw rf.Row.Error($"RF event {id} of block {block.Id} has its centre after its end. {PulseqRow.WriteAgain}");
        }

        // A frequency offset turns the phase from the event's start, so also during the zeros that are left out.
        var (start, offsets, turned) = (block.Start + rf.Delay, rf.Offsets, Math.Tau * (double)envelope.Lead);
        return envelope.Segments is []
            ? null
            : new PulseqPulse(
                block.Id,
                block.Row.Line,
                (double)(start + envelope.Lead),
                (double)(start + (rf.Centre ?? envelope.Peak)),
                rf.Use,
                offsets.Hertz,
                offsets.Ppm,
                offsets.Radians + turned * offsets.Hertz,
                offsets.RadiansPerMHz + turned * offsets.Ppm,
                envelope.Segments
            );
    }

    private PulseqEnvelope EnvelopeOf(Form form, Func<string, InputException> wrong)
    {
        var (magnitudes, times) = (_shapes.Samples(form.Magnitude), _shapes.Samples(form.Time));
        if (magnitudes.Any(magnitude => Math.Abs(magnitude) > JustOverOne))
        {
            throw wrong($"has magnitudes over 1 in shape {form.Magnitude}. Scale the shape to 1, and give its size as the amplitude.");
        }

        if (times is [var first, ..] && (first < 0 || times[^1] <= first || times.Zip(times.Skip(1)).Any(two => two.Second < two.First)))
        {
            throw wrong($"has times in shape {form.Time} that are negative or do not rise. {PulseqRow.WriteAgain}");
        }

        // Beyond this, a double could not count single rasters.
        if (times is [.., > 1e15])
        {
            throw wrong($"has times in shape {form.Time} that are far too late. {PulseqRow.WriteAgain}");
        }

        return PulseqEnvelope.Of(form.Hertz, magnitudes, _shapes.Samples(form.Phase), times, _raster, Spend);

        void Spend(double steps)
        {
            if ((_steps += steps) > PulseqLimits.ShapeSamples)
            {
                throw wrong($"takes the pulses over the limit of {PulseqLimits.ShapeSamples:N0} samples. Use fewer or shorter shapes.");
            }
        }
    }

    /// <summary>An amplitude, and the ids of three shapes.</summary>
    private readonly record struct Form(double Hertz, int Magnitude, int Phase, int Time);

    private sealed record Event(PulseqRow Row, Form Form, decimal Delay, decimal? Centre, PulseqOffsets Offsets, char Use);
}
