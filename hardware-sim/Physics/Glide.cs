namespace Nmr.Edge.Sim.Physics;

/// <summary>A quantity that moves at a steady rate until it reaches its target. It starts at rest, at zero.</summary>
internal sealed class Glide(VirtualClock clock)
{
    private double _from;
    private double _target;
    private double _perSecond;
    private long _since;

    public double Value =>
        _from + Math.CopySign(Math.Min(Math.Abs(_target - _from), _perSecond * (clock.Now - _since) / 1e9), _target - _from);

    public void Towards(double target, double perSecond) => (_from, _target, _perSecond, _since) = (Value, target, perSecond, clock.Now);
}
