using System.Numerics;

namespace Nmr.Edge.Sim.Physics;

/// <summary>The coil, and whatever is in it.</summary>
internal sealed class Probe(VirtualClock clock, Magnet magnet, Gap gap)
{
    private const double RingVolts = 50;

    /// <summary>Spins saturate only if they relax as they turn, so a long drive goes in steps. They forget all before the last few.</summary>
    private const long DriveStep = 1_013_000,
        MostDriveSteps = 8192;

    private readonly Rotations _rotations = new(magnet);
    private SpinEnsemble[] _spins = [];
    private Drive _drive;
    private long _evolvedTo;
    private double _shiftHz;
    private long? _pulseEnded;

    /// <summary>Replaces the sample. No pools is an empty probe.</summary>
    public void Hold(IEnumerable<SpinPool> pools)
    {
        _spins = [.. pools.Select(pool => new SpinEnsemble(magnet, pool, _rotations))];
        _evolvedTo = clock.Now;
    }

    public void Apply(Drive drive)
    {
        if (drive != _drive)
        {
            CatchUp();
            _pulseEnded = _drive.NutationHz > 0 ? clock.Now : _pulseEnded;
            _drive = drive;
        }
    }

    /// <summary>The amplified voltage in the transmitter's frame: the spins, and the ringing of the last pulse.</summary>
    public Complex Voltage()
    {
        CatchUp();
        var ringing =
            _drive.NutationHz > 0 ? 1
            : _pulseEnded is { } ended ? Math.Exp((ended - clock.Now) / 1e9 / magnet.RingDownSeconds)
            : 0;
        Complex voltage = RingVolts * ringing;
        foreach (var pool in _spins)
        {
            voltage += magnet.VoltsPerGramOfOil * pool.Transverse();
        }

        return voltage;
    }

    private void CatchUp()
    {
        var shiftHz = gap.ShiftHz;
        var elapsed = clock.Now - _evolvedTo;
        var steps = _drive.NutationHz > 0 ? Math.Min((elapsed - 1) / DriveStep, MostDriveSteps) : 0;
        for (var i = 0; i < _spins.Length && elapsed > 0; i++)
        {
            for (var step = 0; step <= steps; step++)
            {
                _spins[i].Evolve(_drive, step == 0 ? elapsed - steps * DriveStep : DriveStep, (_shiftHz + shiftHz) / 2);
            }
        }

        (_evolvedTo, _shiftHz) = (clock.Now, shiftHz);
    }
}
