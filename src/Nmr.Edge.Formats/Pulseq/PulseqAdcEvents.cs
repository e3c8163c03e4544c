namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The <c>[ADC]</c> section.</summary>
internal sealed class PulseqAdcEvents
{
    private static readonly string[] Fields14 = ["id", "samples", "dwell", "delay", "frequency", "phase"],
        Fields15 = ["id", "samples", "dwell", "delay", "ppm", "phase per MHz", "frequency", "phase", "phase shape"];

    private readonly Dictionary<int, Event> _events = [];
    private readonly PulseqShapes _shapes;

    public PulseqAdcEvents(IReadOnlyList<PulseqRow> rows, bool isVersion15, PulseqShapes shapes)
    {
        _shapes = shapes;
        foreach (var row in rows)
        {
            var fields = row.Split(isVersion15 ? Fields15 : Fields14);
            var (id, samples, shape) = (fields.Id, (int)fields.Whole("samples", 1, InputLimits.Points), fields.Reference("phase shape"));
            if (shape != 0 && shapes.CountOf(shape, row, $"ADC event {id}") is var count && count != samples)
            {
                throw row.Error($"ADC event {id} has {samples} samples, but its phase shape has {count}. {PulseqRow.WriteAgain}");
            }

            var dwell = (decimal)fields.Number("dwell", 1, 1000 * PulseqLimits.Microseconds) / 1_000_000_000;
            row.Define(_events, "ADC event", id, new Event(samples, dwell, fields.Microseconds("delay"), PulseqOffsets.Of(fields), shape));
        }
    }

    public PulseqWindow Play(int id, PulseqBlock block)
    {
        var adc = _events.GetValueOrDefault(id) ?? throw block.Dangling("ADC event", id);
        block.RequireRoom("ADC event", id, adc.Delay + adc.Samples * adc.Dwell);
        return new PulseqWindow(
            block.Id,
            block.Row.Line,
            (double)(block.Start + adc.Delay),
            adc.Samples,
            (double)adc.Dwell,
            adc.Offsets.Hertz,
            adc.Offsets.Ppm,
            adc.Offsets.Radians,
            adc.Offsets.RadiansPerMHz,
            // Pulseq's toolbox writes this shape in radians, although it writes an RF event's in turns.
            _shapes.Samples(adc.PhaseShape)
        );
    }

    private sealed record Event(int Samples, decimal Dwell, decimal Delay, PulseqOffsets Offsets, int PhaseShape);
}
