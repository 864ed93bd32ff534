//! The dense numbers by which the engine knows nodes, links and shared-risk link groups.

use petgraph::graph::NodeIndex;

/// A place in one of a network's lists, counted from 0.
pub trait Id: Copy {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

/// For lists whose places never leave the code that builds them.
impl Id for usize {
    fn from_index(index: usize) -> Self {
        index
    }

    fn index(self) -> usize {
        self
    }
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl Id for $name {
            #[inline]
            fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A node's place in the network's list of nodes.
    NodeId
}

id! {
    /// A link's place in the network's list of links.
    LinkId
}

id! {
    /// A shared-risk link group, numbered in the order in which links first name it.
    SrlgId
}

impl From<NodeId> for NodeIndex {
    fn from(node: NodeId) -> Self {
        Self::new(node.index())
    }
}

/// A link in one of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DirectedLink(u32);

impl DirectedLink {
    #[inline]
    pub fn new(link: LinkId, a_to_b: bool) -> Self {
        Self(link.0 * 2 + u32::from(!a_to_b))
    }

    #[inline]
    pub fn link(self) -> LinkId {
        LinkId(self.0 / 2)
    }

    #[inline]
    pub fn a_to_b(self) -> bool {
        self.0.is_multiple_of(2)
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Link n is 2n from a to b, and 2n + 1 from b to a.
impl Id for DirectedLink {
    #[inline]
    fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}
