namespace Nmr.Edge.Sim.Faults;

/// <summary>What is wrong with a MaRCoS console just now.</summary>
internal sealed class ConsoleFaults
{
    public event Action? LinkRestored;

    /// <summary>The next program loses its connection, and no other is accepted until this ends.</summary>
    public bool LinkLost { get; private set; }

    /// <summary>Each program overflows a buffer in the middle of its first pulse.</summary>
    public bool Overflows { get; set; }

    /// <summary>Each program returns one sample too few, with no message.</summary>
    public bool LosesSample { get; set; }

    /// <summary>The next program runs, and gets no reply. The console then clears this.</summary>
    public bool SwallowsReply { get; set; }

    public void SwitchLink(bool lost)
    {
        LinkLost = lost;
        if (!lost)
        {
            LinkRestored?.Invoke();
        }
    }
}
